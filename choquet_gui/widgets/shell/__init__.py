"""The main window, with its menus, files and dialogs.

``window`` builds the workspace and docks the views round the map. ``actions`` describes every command as a record, and
``menus`` and ``toolbar`` turn the records into Qt actions. A command hands its work to ``documents`` (new, open and
save), ``sources`` (imports, through ``import_dialog`` and ``hazard_dialog``), ``exports``, ``editing`` or
``generating``. Meanwhile ``status`` reports and ``recovery`` autosaves. On closing, ``preferences`` stores the layout.
"""
