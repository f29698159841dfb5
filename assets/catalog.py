"""The declared tables, in the form in which the library takes them."""

import schemas
from herijk.store.tables import Catalog

CATALOG = Catalog(schemas.INPUTS, schemas.OUTPUTS, schemas.VIEWS)
