"""Design manufacturing cells, plan them, and run the plan on a simulated floor."""
