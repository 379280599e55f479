"""The stores that hold the data, one for each engine, behind `Store`."""
