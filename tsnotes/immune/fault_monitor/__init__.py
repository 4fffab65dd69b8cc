"""Our improvement: a monitor for plant sensors, which learns "self" from healthy running.

`monitor` is the way in. To fit, `training` learns each sensor's `habits` and `curves`, finds the
`modes`, has `history` leave out what disagrees with its `peers`, and gives each sensor in each mode
one of the `detectors`. `drifting` says whether the plant holds still. `correction` changes a fit.

`stream` takes rows through the stages. `gaps`, `sensors` and `counters` check and prepare them.
They become `residuals`, by way of `baselines` and `weights`. Two questions follow: `changes` asks
whether something has just changed, and `charts` whether the plant is away from health. The
`verdicts` name the sensors that get the `blame`, and the `memory` names a known fault. A fault that
lasts meets with `acceptance`.
"""
