from psmp.campaign.explain.wording import listed as listed  # ALIAS
from psmp.campaign.explain.wording import named as named  # ALIAS
