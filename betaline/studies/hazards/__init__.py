"""What `risk` adds up: hazards, and the analyses that they rest on."""
