"""The model and the algorithms of Wang et al. (2015), for one machine."""
