from psmp.campaign.io.importing.imported_data import ImportedData  # ALIAS

Found = ImportedData  # ALIAS
