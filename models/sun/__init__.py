"""The sun, the clear sky and the published models of daily radiation."""
