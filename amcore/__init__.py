"""Print or Wait: when should a metal 3D printer start a batch?"""
