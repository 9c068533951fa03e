"""How does a planner change things? Entry, the editor's tables, drafts by hand, and replanning."""
