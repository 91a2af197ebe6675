"""Revises a plan in the light of what the floor showed. The result is checked, and states its true cost."""
