"""Steam, gases, fuels, curves, sensors and meters: pure functions of SI numbers."""
