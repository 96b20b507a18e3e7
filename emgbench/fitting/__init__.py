"""Work with a person: the visit, the sites, the myotest, the dials and training."""
