"""The main window, with its menus, files and dialogs."""
