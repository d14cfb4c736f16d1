"""What the views show: the document, its result, the playback and the comparison."""
