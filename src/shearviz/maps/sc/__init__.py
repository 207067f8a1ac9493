class SolvedPolygon: pass
