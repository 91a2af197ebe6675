"""The first stage: which machines form which cells. One package a model."""
