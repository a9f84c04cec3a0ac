"""Reading users' tables and writing CSV and JSON. Knows no epidemiology."""
