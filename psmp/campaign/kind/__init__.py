"""The campaign plant as the front ends see it: `campaign.CampaignKind`, and a module for each larger task."""
