<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="rates">
  <define-fault-tree name="rates">
    <define-gate name="rates">
      <or>
        <basic-event name="supply"/>
        <basic-event name="seal"/>
        <basic-event name="valve"/>
        <and>
          <basic-event name="a"/>
          <basic-event name="b"/>
        </and>
      </or>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="pumps" model="beta-factor">
    <label>Pumps of one make</label>
    <members>
      <basic-event name="a"/>
      <basic-event name="b"/>
    </members>
    <distribution>
      <exponential>
        <parameter name="pump_rate"/>
        <system-mission-time/>
      </exponential>
    </distribution>
    <factors>
      <factor level="2">
        <float value="0.1"/>
      </factor>
    </factors>
  </define-CCF-group>
  <model-data>
    <define-parameter name="stress">
      <label>Wet service</label>
      <float value="2.5"/>
    </define-parameter>
    <define-parameter name="pump_rate" unit="hours-1">
      <lognormal-deviate>
        <float value="2e-05"/>
        <float value="3.0"/>
        <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
    <define-basic-event name="supply">
      <GLM>
        <float value="0.0"/>
        <float value="1e-05"/>
        <float value="0.05"/>
        <system-mission-time/>
      </GLM>
    </define-basic-event>
    <define-basic-event name="seal">
      <Weibull>
        <float value="80000.0"/>
        <float value="2.0"/>
        <float value="0.0"/>
        <system-mission-time/>
      </Weibull>
    </define-basic-event>
    <define-basic-event name="valve">
      <periodic-test>
        <mul>
          <parameter name="stress"/>
          <float value="1e-06"/>
        </mul>
        <float value="720.0"/>
        <float value="720.0"/>
        <system-mission-time/>
      </periodic-test>
    </define-basic-event>
  </model-data>
</opsa-mef>
