from psmp.studies.tank.charts import hold_up_chart as hold_up_chart, region_blocks as region_blocks  # noqa: I001  # ALIAS
