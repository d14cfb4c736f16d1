"""The answer in a person's own words: one model for the window, the command line and the report.

``evidence`` runs the few side searches that an answer draws on. ``composing`` then builds the :class:`~model.Answer`
without any search, from ``naming`` (which way), ``headlines`` (how long), ``rivals`` (why), ``cautions`` (what is
closed or unproved) and ``assumptions``. ``terms`` says which figure the aim is about, and ``phrases`` words scenarios.

Where roads may be closed, ``planning`` adds the plan: its ``directions``, which tell the traveller what ``signs`` to go
by. ``thoughts`` has the plan's mathematics.
"""
