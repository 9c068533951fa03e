"""The size of a plant, measured by how long it takes to store one of its schedules."""

from psmp.campaign.model.plant import Plant

# Measured on one core of a small cloud machine. Only their order of size matters.
SECONDS_PER_TABLE_ENTRY = 0.7e-6
SECONDS_PER_DEMAND = 8e-6
SECONDS_PER_EVENT = 12e-6
SECONDS_PER_NAME = 30e-6


def seconds_to_store(plant: Plant) -> float:
    """Return about how long it takes to replay a schedule and write it with its plant.

    The estimate reads no clock, so that a search that allows for it can be repeated exactly.
    """
    tables = (table for stage in plant.stages for table in (stage.changeover_cost, stage.changeover_time))
    events = len(plant.orders) + len(plant.deliveries) + sum(len(stage.down) for stage in plant.stages)
    return (
        SECONDS_PER_TABLE_ENTRY * sum(len(row) for table in tables for row in table.values())
        + SECONDS_PER_DEMAND * sum(len(period.demand) for period in plant.periods)
        + SECONDS_PER_EVENT * events
        + SECONDS_PER_NAME * (len(plant.tanks) + sum(len(stage.schemes) for stage in plant.stages))
    )
