"""Working out the curves that `plot` and `report` show. `ratecheck.report` draws them."""
