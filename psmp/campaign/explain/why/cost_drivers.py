from psmp.campaign.explain.why.stage_bounds import StageBound  # ALIAS

StageFloor = StageBound  # ALIAS
