<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="tank">
    <define-gate name="overpressure">
      <label>The relief valve sticks and nothing stops the feed</label>
      <and>
        <basic-event name="relief_valve"/>
        <gate name="no_trip"/>
        <basic-event name="operator"/>
      </and>
    </define-gate>
    <define-gate name="no_trip">
      <or>
        <house-event name="trip_bypassed"/>
        <basic-event name="controller"/>
        <atleast min="2">
          <basic-event name="sensor_1"/>
          <basic-event name="sensor_2"/>
          <basic-event name="sensor_3"/>
        </atleast>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="trip_bypassed"><constant value="false"/></define-house-event>
    <define-parameter name="sensor_rate" unit="hours-1"><float value="2e-5"/></define-parameter>
    <define-basic-event name="relief_valve">
      <Weibull><float value="80000"/><float value="2"/><float value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
    <define-basic-event name="controller">
      <exponential><float value="3e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="sensor_1">
      <exponential><parameter name="sensor_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="sensor_2">
      <exponential><parameter name="sensor_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="sensor_3">
      <exponential><parameter name="sensor_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="operator"><float value="0.1"/></define-basic-event>
  </model-data>
</opsa-mef>
