"""The map: geometry, painting, gestures and the view."""
