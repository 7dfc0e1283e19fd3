"""From radiation to tilted planes and PV yield."""
