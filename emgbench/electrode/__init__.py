"""Models of myoelectric electrodes."""
