"""Master data: sheets of routings, products and change-overs make a plant, or bring one up to date."""
