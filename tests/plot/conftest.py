import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    figure = Figure((6, 4))
    FigureCanvasAgg(figure)
    return figure.add_subplot()
