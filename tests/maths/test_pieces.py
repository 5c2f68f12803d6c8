import numpy as np
import pytest
from ezdxf.math import BSpline

from ezdxf_ocs_addon.maths.curves.beziers import Nurbs
from ezdxf_ocs_addon.maths.curves.paths import spline_paths
from ezdxf_ocs_addon.maths.curves.pieces import Pieces, paths_of, points_at, segments_of


@pytest.mark.parametrize(("degree", "spans"), [(2, 3), (3, 2500), (7, 3)])
def test_spans_end_where_ezdxf_has_the_knots_and_their_parts_stay_on_them(degree, spans):
    random = np.random.default_rng(degree)
    points = random.uniform(-10, 10, (spans + degree, 3))
    weights = random.uniform(0.5, 2, len(points)).tolist()
    knots = [0] * degree + list(range(spans + 1)) + [spans] * degree
    spline = BSpline(points, degree + 1, knots, weights)
    paths = spline_paths([Nurbs(points, weights, knots, degree)])
    segments = segments_of(paths)

    at_knots = np.array(list(spline.points(np.linspace(0, spline.max_t, spans + 1))))
    assert paths.points == pytest.approx(at_knots, abs=1e-8)

    parts = paths_of(paths, Pieces(segments, np.full(spans, 0.2), np.full(spans, 0.7)))
    middles = points_at(parts, parts.first_nodes, np.full(spans, 0.5))
    assert middles == pytest.approx(points_at(paths, segments, np.full(spans, 0.45)), abs=1e-9)
