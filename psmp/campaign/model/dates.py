from psmp.campaign.model.recurrences import merge_windows  # ALIAS

joined = merge_windows  # ALIAS
