"""What users call. Each reads its inputs, hands objects to the physics, and labels the results."""
