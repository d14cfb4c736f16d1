"""What all views are built from: controls, dialogs, tables, plots, colours and workers."""
