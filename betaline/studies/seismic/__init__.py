"""What earthquake studies are made of: oscillators, records, fits and hazard curves."""
