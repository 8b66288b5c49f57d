<?xml version="1.0" encoding="UTF-8"?>
<testsuite name="(empty)"
	tests="5"
	failures="2"
	disabled="1"
	skipped="1"
	hostname=""
	time="0"
	timestamp="2026-12-25T08:08:38"
	>
	<testcase name="test_a" classname="test_a" time="0.00465383" status="run">
		<system-out></system-out>
	</testcase>
	<testcase name="test_b" classname="test_b" time="0.0036301" status="fail">
		<failure message=""/>
		<system-out></system-out>
	</testcase>
	<testcase name="test_c" classname="test_c" time="0" status="notrun">
		<skipped message="Unable to find executable"/>
		<system-out>Unable to find executable: nothere</system-out>
	</testcase>
	<testcase name="test_d" classname="test_d" time="0" status="disabled">
		<system-out>Disabled</system-out>
	</testcase>
	<testcase name="test_e" classname="test_e" time="0.00570455" status="fail">
		<failure message=""/>
		<system-out>hi
</system-out>
	</testcase>
</testsuite>
