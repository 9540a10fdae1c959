# What each key of a case means, by the class that declares it or a subclass that changes its sense.
# Editors and the manual's reference show these lines. Units, ranges and defaults come from the code.

Study:
  title: Heads the report.
  description: A paragraph under the report's title.
  plugins: Python files whose plugin classes the case may name. The case runs their code.
Setting:
  turbine: The turbine's size and thrust, or its files.
  conditions: The inflows, under names of your choice; or a file with one in each row.
  turbulence: The ambient turbulence, wherever a box is needed.
  duration: The length of each box.
  seeds: One box is made for each.

Compare:
  distances: Where the wakes are given, downwind of the rotor.
  y: Points across the wake, to the left. By default 61 cover the farthest wake.
  z: Heights above the ground. By default they have the spacing of `y`.
  models: Wake models under names of your choice, or a list of presets.
  observations: Measured wakes, to draw and to score the models on.
  export: Writes steady submissions to the SWiFT benchmarks.
Site:
  mast: The mast's files.
  period: The averaging time. Periods follow the clock.
  height: The nearest level gives speed and turbulence. By default the highest.
  stability_height: The nearest sonic gives the fluxes. By default that at `height`.
  neutral_within: The limit of |z/L| for the neutral class.
  processing: How a sonic's fast samples are treated.
  filters: Which periods are kept.
  bins: How the kept periods are sorted.
InflowStudy:
  turbine: Its size. Its `ct` gives the induction where the beams cannot.
  lidar: Its mounting and probe. The pattern comes from the files.
  scans: The lidar's files, in any order.
  mast: A mast's or a profiler's files, or the results of a `site` study.
  scada: Files with the turbine's directions and state of operation.
  distances: The nearest and the farthest gates of a nacelle lidar, upwind.
  induction: The shape of the slow-down ahead of the rotor. Its strength is fitted.
  gamma: Mann's anisotropy.
  length_scale: Mann's length scale for all periods. By default it is fitted.
  wakes: How free wind is told from partial and full wake.
  filters: Which gates and periods are kept.
Retrieving:
  distances: Where the wake is retrieved, downwind of the rotor.
  tracker: Finds the wake's centre. By default the Gaussian that suits the scans.
  filters: Which gates, scans and periods are kept.
  bins: How the periods are sorted. Without it there is one bin.
  induction: The slow-down ahead of a rotor, which is divided out.
  rotors: Equal rotors that slow the wind too, as [[downwind, left], ...].
  resolution: The spacing of the grid that scans are put on.
  models: Wake models to rank on the retrieved deficits.
Retrieve:
  turbine: The turbine whose wake is scanned.
  lidar: Its mounting. The pattern comes from the files.
  scans: The lidar's files.
  inflow: One condition; or a mast's or a profiler's files, or the results of a `site` study.
  scada: Files with the turbine's directions and state of operation.
VirtualLidar:
  lidars: The lidars to fly, under names of your choice.
  model: The true wake.
  field: A simulated field, in place of the model.
  duration: The length of each flight.
  box_spacing: The spacing of the turbulence box.
Calibrate:
  model: The wake model whose parameters are fitted.
  observations: The measured wakes, of one quantity. The results of `retrieve` serve too.
  validation: Measured wakes that are scored, but not fitted.
  frame: The frame of the observations that name none.
  priors: A distribution for each fitted parameter, by dotted path; or a published set or an earlier calibration.
  correlation: Of the priors. A matrix, rows of [name, name, value], or `none`.
  model_error: Its prior. By default uniform, up to the largest measured value.
  method: Draw from the posterior, or find the best fit alone.
  sampler: Draws from the posterior.
  seed: Of the random numbers.
Propagation:
  distances: Where one wake's outputs are given. A farm has none.
  model: The wake model.
  parameters: A distribution for each uncertain parameter, by dotted path; or `conti-2021`, or a calibration's file.
  correlation: A matrix, rows of [name, name, value], or `none`.
  outputs: By default max_deficit, u_eff and sigma_eff; for a farm, annual_energy and wake_loss.
  sampler: Draws the parameters.
  samples: The number of draws, best a power of 2. By default 1024, and 128 for a farm.
  seed: Of the random numbers.
Uncertainty:
  y: Points across the wake, to the left, for the bands of its profiles.
Sensitivity:
  groups: Lists of parameters that get one index, under names of your choice.
  second_order: Whether pairs of parameters get indices too.
WindField:
  distances: Where the fields are made, downwind of the rotor.
  model: The wake model, without lists.
  duration: The length of each field.
  seeds: A field is made for each, in each condition and at each distance.
  grid: The plane and the time step of the fields.
  box: The size of the ambient box.
  added_box: The turbulence that the wake's added turbulence scales. By default isotropic, with L = D.
  induction: Slows the wind ahead of the rotors.
  rotors: Equal rotors that slow the wind too, as [[downwind, left], ...].
  history: Changes of speed, thrust and yaw in time.
  export: The formats that the fields are written in.
Loads:
  turbine: For the load model `modal`, an `openfast` deck.
  periods: Files with the measured time series.
  columns: For the files of `periods`, our name and the file's header or position.
  units: For the files of `periods`, a column and its unit.
  conditions: Each period's inflow. A mapping, a table, or the results of `inflow` or `site`.
  shear: The power law's exponent. One value, a column's name, or values by pattern of the period's name.
  veer: In degrees, and given like `shear`.
  yaw: In degrees, and given like `shear`.
  air_density: In kg/m3, and given like `shear`.
  direction: Of the wind in degrees, and given like `shear`.
  wake: The periods' class. One name, or names by pattern.
  neighbour: An equal turbine upwind.
  model: The neighbour's wake.
  load_model: Turns a wind into power and loads.
  simulated: Another code's results, in place of the load model's.
  export: Writes each period's wind for another code.
  duration: The length of each period.
  seeds: Each period is simulated once for each.
  grid: The plane and the time step of the wind.
  wohler: Exponents by channel. By default 12 for a blade's and 4 for the rest.
  spike_threshold: Measured samples this many robust deviations from the median are left out.
  weibull: The distribution of the lifetime's wind speed.
Steering:
  turbine: Both turbines, with a power curve.
  conditions: Each is swept over all directions and yaws. By default the mean of the periods.
  periods: Measured conditions, each with its direction and true yaw; or a table of them.
  models: Wake models under names of your choice, or a list of presets.
  spacing: Between the two turbines.
  aligned_direction: The wind direction at which the second is straight behind the first.
  ahead: The second turbine's inflow is taken this far before it.
  directions: Of the wind. By default 30 degrees to either side, in steps of 1.
  yaws: Of the first turbine. By default 30 degrees to either side, in steps of 1.
  vane: The error of the controller's vane.
  threshold: The least gain or loss that counts, as a share of a free turbine's power.
  rotor_points: Gauss points along each side of a rotor.
FarmSetting:
  turbines: In place of `turbine`, one for each `type` in the layout.
  layout: The turbines' places. Lists, a table, or a windIO farm or system.
  wind_rose: In place of `conditions`. Lists, a table, or a windIO resource.
  yaw: Angles in degrees, by turbine.
  stopped: The turbines that stand still.
Farm:
  models: Wake models under names of your choice, or a list of presets.
  mode: In steady winds, or in time.
  rows: Rows of turbines to draw and to score, under names of your choice.
  maps: The conditions to draw. By default one.
  optimise_yaw: Seeks the yaws of the most power, up to this angle.
  wohler: The exponent of the effective turbulence.
  duration: The length of a run in time.
  dt: The time step.
  history: Changes of speed, direction and yaw in time.
  controller: From Python only, a function control(time, farm).
  controller_file: A Python file with control(time, farm). The case runs its code.
  inflow: The turbines whose turbulent inflow is wanted, and what is done with it.

TurbineEntry:
  diameter: Of the rotor.
  hub_height: Above the ground.
  ct: The unyawed thrust coefficient, at all speeds.
  air_density: That at which the curves hold.
  yaw_loss: The exponents of cos(yaw) on thrust and power.
  curves: A file with power and thrust against speed.
  openfast: An OpenFAST deck's .fst file.
  schedule: A table of rotor speed and pitch against wind speed.
YawLoss:
  thrust: The exponent on the thrust coefficient.
  power: The exponent on the power.
Condition:
  speed: The mean at hub height.
  ti: The standard deviation of u over the speed.
  shear: The power law's exponent.
  veer: Clockwise, from the bottom tip to the top tip.
  yaw: Anticlockwise seen from above. It sends the wake towards -y.
  direction: Where the wind comes from.
  direction_spread: The standard deviation of the mean direction.
  sigma_v: The measured lateral standard deviation. By default it follows from `ti`.
  sigma_w: The measured vertical standard deviation. By default it follows from `ti`.
  stability: The class of the atmosphere, for the closure `keck-stability`.
  air_density: By default the turbine's.
  ct: The unyawed thrust coefficient. By default the turbine's.
Period:
  wake: The period's class, such as free, partial or full.
  length_scale: Mann's length scale.
  gamma: Mann's anisotropy.
  power_upstream: The first turbine's measured power.
  power_downstream: The second turbine's measured power.

ReadOptions:
  format: The reader. By default the content decides.
  columns: Our name, and the file's header or position.
  units: A column, and its unit.
  date_order: Of day, month and year, where the file leaves it open.
  decimal: The decimal mark.
  missing: Further marks for a missing value.
  encoding: Of the text, as in cp1250.
  sheet: Of a spreadsheet.
  select: One of several things in the file, such as a turbine or a bin.
Source:
  file: Relative to the case.
FileSet:
  file: Relative to the case. Each may hold * and ?.
Clock:
  time_zone: A name, or hours east of UTC, for times that state none.
  clock_offset: How far the instrument's clock is ahead.
Mast:
  timestamps: The moment of its record that a stamp marks.
ConditionsFile:
  use: Which rows of a `site` study's results are taken.
  shear: For the rows that have none.
  direction_spread: For the rows that have none.
InflowFiles:
  shear: For the periods that have none.
FieldFile:
  origin: The tower's x and y in the file.
Simulated:
  file: Relative to the case. {name} stands for a name in the manifest.
  skip: The start-up that is dropped.

Observation:
  file: A table, a netCDF file, or the results of `retrieve`.
  condition: Its name. Needed if the case has several.
  frame: By default fixed. `horizontal` is a wake that was followed sideways only.
  quantity: What is taken from the results of `retrieve`.
  source: Credit, for the report.
  group: Sets of one group are scored together.
  within: Lowest and highest values, by column.
  x_D: The distance downwind.
  x: The distance downwind.
  y: The offset to the left.
  y_D: The offset to the left.
  angle: The offset on an arc around the turbine, whose radius is the distance.
  z: The height above the ground.
  z_D: The height above the hub.
  max_deficit: The largest deficit at each distance.
  deficit: 1 - U/U_ambient.
  u_ratio: U/U_ambient.
  u: The mean speed.
  u_std: The standard deviation of u, in the fixed frame.
  u_std_added: What the wake itself adds to that, in the meandering frame.
  error: The standard error, in the quantity's unit.
Distribution:
  uniform: "[low, high]"
  normal: "[mean, deviation]"
  lognormal: "[mean, deviation] of the number, not of its logarithm."
  truncated: "[mean, deviation, low, high] of a normal that is cut off."
  quantiles: Rising values at evenly spaced probabilities.
  mode: Whether a draw replaces, multiplies or is added to each condition's own value.
NamedSet:
  file: "`conti-2021`, or a calibration's results.nc or calibrated.yaml."

Processing:
  despike: Samples this many robust deviations from the median are left out. 0 turns it off.
  detrend: Takes a straight line out of each period.
  rotation: "`double` turns the axes so that mean v and w vanish; `yaw` leaves w."
  orientation: The compass bearing that the sonic's +u points to.
Filters:
  availability: The least share of valid samples.
  speed: The lowest and the highest.
  sectors: Pairs of directions, clockwise.
Bins:
  speed: The width. 0 does not divide.
  ti: The width. 0 does not divide.
  stability: Whether the classes divide.
  min_count: The fewest periods in a bin.
ScanBins:
  yaw: The width. 0 does not divide.
GateFilters:
  snr: Weaker gates are removed.
  hard_target: Gates this much brighter than usual are removed.
  spike: Gates this far from both neighbours are removed.
ScanFilters:
  preset: A paper's filters, for the keys that are not given.
  speed: The lowest and the highest of a period.
  sectors: Pairs of directions, clockwise.
  running: Removes periods in which power or rotor speed falls to 0.
  states: Those of normal production.
  yaw: The lowest and the highest size of a period's mean yaw.
  speed_change: Removes periods that, with their two neighbours, change by this much.
  direction_change: Removes periods that, with their two neighbours, change by this much.
  scan_time: Removes scans that take longer.
  resolves_meandering: Removes scans that take longer than D/U.
InflowFilters:
  availability: The least share of a period's minutes with rays, times that of valid gates.
WakeDetection:
  free_sectors: Pairs of directions without a wake. Thresholds that are not given are fitted there.
  distance: Of the gates that are tested, upwind.
  ti: A wake is full if both sides' TI exceed this.
  ti_difference: A wake is partial if the sides' TI differ by more than this share of their mean.
  mast_ti: A mast is waked if its TI is above this.
  mast_shear: A mast is waked if its shear is below this.

GridEntry:
  width: By default 1.25 D.
  height: By default 1.25 D.
  ny: Points across.
  nz: Points upwards.
  dt: The time step.
  offset_y: Of the grid's middle, to the left of the wake's axis.
  offset_z: Of the grid's middle, above the hub.
BoxEntry:
  width: By default it holds the grid and the wake.
  height: By default it holds the grid and the wake.
History:
  time: Values are joined by straight lines, and held before and after.
  speed: At the rotor, at each time.
  ct: At each time. By default it follows the turbine's curve.
  yaw: At each time.
Neighbour:
  distance: Upwind.
  offset: Of its wake's axis, to the left. A list gives a period for each.
  direction: Of the wind that puts the two turbines in line.
Weibull:
  scale: Weibull's A.
  shape: Weibull's k.
Vane:
  bias: Is added to its reading.
  gain: It reads this many times the true yaw.

Positions:
  east: For each turbine.
  north: For each turbine.
  hub_height: For each turbine. By default that of its type.
  yaw: For each turbine.
  name: For each turbine. By default 1, 2 and so on.
  type: For each turbine, a name in `turbines`.
WindRose:
  direction: The middle of each sector.
  frequency: Of each sector or wind, at any scale.
  speed: Of each wind, in place of `scale` and `shape`.
  scale: Weibull's A, for each sector.
  shape: Weibull's k, for each sector.
  ti: The standard deviation of u over the speed.
  shear: The power law's exponent.
  direction_step: Sectors are cut into such steps. By default 2 degrees for Weibull's.
RoseFile:
  ti: The standard deviation of u over the speed.
  shear: The power law's exponent.
  direction_step: Sectors are cut into such steps. By default 2 degrees for Weibull's.
Row:
  turbines: Their names from upwind, or several such lists to average.
  measured: The power of each, in any unit.
  condition: Its name. Needed if the case has several.
FarmHistory:
  time: Values are joined by straight lines, and held before and after.
  speed: At each time.
  direction: Of the wind, at each time.
  yaw: Angles in degrees at each time, by turbine.
TurbineInflow:
  turbines: Their names.
  export: The formats that their inflow is written in.
  lidar: A virtual lidar on each.
  load_model: Gives the loads of each.
  grid: The plane and the time step of the inflow.

# By slot, for the keys of plugins that bring no `doc` of their own.
WakeModel:
  rotor: The axial induction along the blade.
  initial_deficit: The profile that the march starts from.
  eddy_viscosity: The closure.
  added_turbulence: The turbulence that the wake itself makes.
  meandering: Where the wake's centre is.
  deflection: How far yaw sends the wake aside.
  shape: How cross flows deform the wake.
  superposition: In a farm, how deficits add up.
  build_up: In a farm, the added turbulence in which a waked turbine's own wake recovers.
  refinement: Divides the solver's steps and tubes.
Rotor:
  tip_loss: Whether the load fades at the tip.
  hub_loss: Whether the load fades at the root.
  tip_speed_ratio: The tip's speed over the wind's.
  blades: Their number.
  radius: Fractions of the rotor's radius.
  induction: The axial induction at each `radius`.
InitialDeficit:
  contraction: Narrows the wake by this times the square of the induction.
  f_u: The deficit is 1 + f_u times the induction.
  f_r: The wake expands as if it slowed by 1 + f_r times the mean induction.
EddyViscosity:
  ti_exponent: The power of TI in the ambient term.
  filter_start: Where the shear filter starts to rise.
  filter_end: Where it reaches 1.
  filter_exponent: The power of its rise.
Meandering:
  filter: The low-pass filter that keeps the large eddies.
  file: The measured record.
  time: In place of a file, the path's times in s.
  y: The centre at each time, in m to the left.
  z: The centre at each time, in m above the ground.
Turbulence:
  file: A box. `{seed}` in its name stands for the seed.
  format: A Reader's name, or a mapping with `type` and its options.
  scale: What is scaled to the condition's turbulence.
  coherence_decay: The rate at which coherence falls with frequency and distance.
  fit: A sonic's record, to which the tensor is fitted.
  high_wavenumbers: Makes up for the variance that the grid cannot resolve.
InductionModel:
  beta: The steepness of the profile across.
  eta: Its half width grows as the root of eta plus the squared distance upwind.
Lidar:
  mount: Where it stands.
  position: To the rear, to the left and above the hub; on the ground, east, north and up.
  spectra: Whether virtual scans hold Doppler spectra.
  elevations: Of the beams, upwards.
  heights: Of the gates.
  ray_time: For each beam.
  refocus_time: Lost at each change of focus.
  back_and_forth: Whether it sweeps back too.
  probe: The kind of probe volume.
  gate_length: Of a pulsed lidar.
  wavelength: Of a continuous-wave lidar's laser.
WakeTracker:
  background: Fits a sloping background under the wake.
Sampler:
  chains: The number of Markov chains.
  draws: Kept from each chain.
  warm_up: Draws that are discarded first.
  thinning: Steps for each draw.
  together: Chains that share a batch of wakes. Each such group is one piece of a run.
LoadModel:
  control: Of the rotor's speed and pitch. By default the deck's controller, if it has one.
Reader:
  gate_length: In m, in place of the file's.
  gate_spacing: In m; less than the length where gates overlap.
  cone_angle: Degrees from the vertical, in place of the header's.
  looking: Gives the speeds their sign, which the instrument cannot tell.
  other_file: The spectra for the data, or the data for the spectra.
  shape: The box's nx, ny and nz.
  spacing: Of its nodes, in m.
  speed: The mean wind, in m/s.
  spatial: Whether x rises downwind and y to the left, as hipersim and mannrs write.
