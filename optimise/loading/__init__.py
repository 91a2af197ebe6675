"""The second stage: what is made when, on which route, with which tools. One package a model."""
