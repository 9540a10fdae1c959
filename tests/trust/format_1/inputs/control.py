def control(time, farm):
    """Yaws the first turbine by degrees, and stops the last one for a while."""
    yaw = list(farm["yaw"])
    yaw[0] = min(time / 2, 20)
    return {"yaw": yaw, "running": [True, True, not 20 <= time < 40]}
