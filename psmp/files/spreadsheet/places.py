from psmp.files.spreadsheet.origins import CellOrigins  # ALIAS

Places = CellOrigins  # ALIAS
