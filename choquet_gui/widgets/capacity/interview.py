"""“Help me choose”: two routes at a time, and then the person's own route."""

from functools import partial

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model import replies
from choquet_gui.widgets.capacity import interview_words as words
from choquet_gui.widgets.capacity.interview_plots import RangesPlot, RoutesPlot
from choquet_gui.widgets.capacity.interview_replies import TITLES, ReplyList
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.state.interviewing import Ending, Standing
from choquet_gui.widgets.state.workspace import Workspace


class InterviewPanel(QWidget):
    """A question with a button for each reply, or the ending. The replies given and the mathematics fold away below.

    Nothing above the buttons changes height between two questions, so that a button stays under the pointer.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        interviewing = workspace.interviewing
        self._interviewing = interviewing
        self._document = workspace.document
        self.warning = controls.Note()
        self.heading = controls.Text(bold=True, scale=1.2)
        self.verdict = controls.Note()
        self.headline = controls.Text()
        self.person = controls.Text(scale=1.15)
        self._chart = RoutesPlot(interviewing)
        self._replies = self._build_replies()
        self.remarks = controls.Text()
        self.outlook = controls.Note()
        self.doubts = controls.Note()
        self._keeping = controls.check_box(
            "Keep my chances", interviewing.set_keeping_chances, "Untick to learn them from your answers too"
        )
        self.assumed = controls.Text()
        reply_list = ReplyList(workspace)
        self.given = reply_list.table
        self._given_fold = Fold("Your answers", reply_list)
        self._mathematics_fold = Fold("The mathematics", self._build_mathematics())
        layout = layouts.column(
            self.warning,
            self.heading,
            self.verdict,
            self.headline,
            self.person,
            self._chart,
            self._replies,
            self.remarks,
            self.outlook,
            self.doubts,
            self._keeping,
            self.assumed,
            self._build_ways_on(),
            self._given_fold,
            self._mathematics_fold,
            None,
        )
        layout.setSpacing(6)
        self.setLayout(layouts.padded(layout))
        Follow(self, self._refresh, interviewing.changed)
        workspace.jobs.changed.connect(self._offer_to_go_on)
        self._document.replaced.connect(self._fold_away)

    def _build_replies(self) -> QWidget:
        buttons = []
        for key, (name, title) in enumerate(TITLES.items(), start=1):
            button = controls.button(title, partial(self._interviewing.reply, name), f"Or press {key}")
            QShortcut(QKeySequence(str(key)), button).activated.connect(button.click)
            # A style's usual least width would make the row too wide beside a scroll bar.
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance(f"  {title}  "))
            buttons.append(button)
        return layouts.panel(layouts.row(*buttons))

    def _build_ways_on(self) -> QWidget:
        interviewing = self._interviewing
        self._use = controls.button("Use this route", interviewing.finish, "Keeps the beliefs learnt, and solves")
        self._stop = controls.button("Stop here", interviewing.stop, "Shows your best route so far")
        self._go_on = controls.button("Go on", interviewing.begin, "Asks the next question")
        self._back = controls.button("Take back", self._take_back, "Forgets the last answer")
        close = controls.button("Close", interviewing.leave, "Your answers are kept")
        return layouts.panel(layouts.row(self._use, self._stop, self._go_on, self._back, close))

    def _build_mathematics(self) -> QWidget:
        self.mathematics = controls.Text()
        self._trusting = controls.check_box(
            "Take every answer as true",
            lambda trusting: self._interviewing.set_forgiving(not trusting),
            "Gives a bound in place of an estimate, but one slip can then lead to a wrong route",
        )
        return layouts.panel(layouts.column(self.mathematics, RangesPlot(self._interviewing), self._trusting))

    def _fold_away(self) -> None:
        self._given_fold.set_open(False)
        self._mathematics_fold.set_open(False)

    def _offer_to_go_on(self) -> None:
        """After the user has stopped early, or has cancelled the work."""
        interviewing = self._interviewing
        if standing := interviewing.standing:
            self._go_on.setVisible(standing.ending is not None and standing.question is not None)
        else:
            self._go_on.setVisible(not (interviewing.working or interviewing.fault))

    def _refresh(self) -> None:
        standing = self._interviewing.standing
        fault = self._interviewing.fault
        ending = standing.ending if standing else None
        given = replies.saved(self._document.instance)
        is_asking = not (ending or fault)
        self._chart.setVisible(not fault)
        self._replies.setVisible(is_asking)
        self._replies.setEnabled(standing is not None)
        self._stop.setVisible(is_asking)
        self._stop.setEnabled(standing is not None)
        self._use.setVisible(ending is not None)
        self._back.setEnabled(bool(given))
        self._given_fold.setVisible(bool(given))
        self._trusting.setChecked(not self._interviewing.forgives)
        self._keeping.setChecked(self._interviewing.keeps_chances)
        in_doubt = standing is not None and standing.contradicts_chances
        self._keeping.setVisible(self._interviewing.forgives and (in_doubt or not self._interviewing.keeps_chances))
        self._offer_to_go_on()
        for label in (self.warning, self.verdict, self.headline, self.person, self.remarks, self.outlook):
            label.say("")
        self.heading.setText("Help me choose" if fault else f"Question {len(given) + 1}: which would you take?")
        if fault:
            self.outlook.report(fault, "pruned")
            for label in (self.doubts, self.assumed, self.mathematics):
                label.say("")
        elif standing is None:
            self.outlook.report("Working it out…", "closed")
        else:
            self._show_standing(standing)

    def _show_standing(self, standing: Standing) -> None:
        if standing.ending:
            self._show_ending(standing, standing.ending)
        else:
            self.remarks.say(" ".join(words.about_the_question(standing)))
            self.outlook.report(words.progress(standing), "closed")
        self.doubts.report(words.doubts(standing), "open")
        self.assumed.say(" ".join(words.assumed(standing)))
        self.mathematics.say(words.mathematics(standing))
        if standing.conflict:
            self._given_fold.set_open(True)

    def _show_ending(self, standing: Standing, ending: Ending) -> None:
        answer = ending.answer
        self.warning.report(" ".join([f"{answer.heading}.", *answer.cautions]) if answer.heading else "", "pruned")
        self.heading.setText(answer.title)
        self.verdict.report(words.verdict(standing), _role_of_verdict(standing))
        self.headline.say(answer.headline)
        self.person.say(words.about_the_person(standing))

    def _take_back(self) -> None:
        self._interviewing.revise(replies.saved(self._document.instance)[:-1], "Take back")


def _role_of_verdict(standing: Standing) -> str:
    """Only a proof earns a tick."""
    if standing.confidence is None:
        return "closed" if standing.regret or not standing.complete else "robust"
    return "closed" if standing.confidence >= words.PROBABLY else "open"
