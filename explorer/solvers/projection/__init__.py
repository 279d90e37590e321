"""Chapter 4: `apd-l`, `apd-lnd` and `ns`."""
