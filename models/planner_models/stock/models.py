"""The one place that picks a study's stock model."""

from planner_models.stock.interface import StockModel
from planner_models.stock.lead_time.model import LeadTimeModel
from planner_models.stock.queue.model import QueueModel
from planner_models.study.tables import StudyData


def stock_model(study: StudyData) -> StockModel:
    return LeadTimeModel(study) if study.settings.model == "lead time" else QueueModel(study)
