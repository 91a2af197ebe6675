"""The vocabulary: scenarios, plans and results, their files, and the plan checker."""
