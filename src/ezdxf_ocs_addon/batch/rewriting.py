from .runner import BatchResult, migrate_many

__all__ = ["BatchResult", "migrate_many"]
