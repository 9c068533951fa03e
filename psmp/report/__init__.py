"""Tables and charts as Rich renderables, shared by every front end."""
