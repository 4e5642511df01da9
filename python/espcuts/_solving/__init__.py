"""From a program in plain numbers to the runner's result. Nothing here knows a modelling language."""
