"""Every type of dataset."""

from betaline.readers.dataset import Dataset
from betaline.readers.table import Table, TableSummary

DATASET_TYPES: dict[str, type[Dataset]] = {cls.TYPE: cls for cls in (Table,)}
AnyDatasetSummary = TableSummary
