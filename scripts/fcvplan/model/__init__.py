"""The one Pyomo model, with a module for each subject. (7) is equation 7 of Hajimiragha et al."""
