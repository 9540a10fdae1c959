"""A turbine in a wind: its response, fatigue, and how well they match measurements."""
