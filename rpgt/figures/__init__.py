"""Pictures: the state-transition diagram, and plots."""
