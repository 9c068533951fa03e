"""The tables and charts that every kind reports with, and that every front end can show."""
