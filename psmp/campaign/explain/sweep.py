from psmp.campaign.edit.sweep import sweep as sweep  # ALIAS
