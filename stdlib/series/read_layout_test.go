package series

import "testing"

func TestTitlesAndNotes(t *testing.T) {
	const rows = "2020-01,11¶2020-02,12.5¶2020-03,13"
	for _, content := range []string{
		"Sales report¶¶date,v¶" + rows,
		"Sales report,¶,¶date,v¶" + rows + "¶,¶Source: ONS,",
		"\"Sales, monthly\" in 2020¶Table 3¶2021¶date,v¶" + rows,
		"# Exported: 2021-12-08¶# Source: us¶date,v¶" + rows,
		"Title,Sales¶Release date,2021-12-08¶Base year,2015¶Observations,3¶¶date,v¶" + rows,
		"2021-12-08¶date,v¶" + rows + "¶¶2021-12-08",
		"date,v¶,EUR¶" + rows,
		"date,v¶yyyy-mm,1000 t¶" + rows,
		"When,Values¶date,v¶" + rows,
		"date,v¶¶2020-01,11¶¶  ¶2020-02,12.5¶,¶# checked¶2020-03,13¶¶",
		"date,v¶2020-01,11¶date,v¶2020-02,12.5¶2020-03,13",
		"date,v¶" + rows + "¶Total,36.5",
		"date,v¶" + rows + "¶1) provisional¶2020 figures may be revised¶Source: ONS, 2021¶© 2021",
		"date,v¶" + rows + "¶¶Base year,2015",
		`"","date","v"¶"1",2020-01-01,11¶"2",2020-02-01,12.5¶"4",2020-03-01,13`,
		`"date" "v"¶"1" 2020-01-01 11¶"2" 2020-02-01 12.5¶"3" 2020-03-01 13`,
		`"date","v"¶"1",2020-01-01,11¶"2",2020-02-01,12.5¶"3",2020-03-01,13`,
		`"v"¶"Jan 2020" 11¶"Feb 2020" 12.5¶"Mar 2020" 13`,
		`"","v"¶"Jan 2020",11¶"Feb 2020",12.5¶"Mar 2020",13`,
		",date,v¶0,2020-01,11¶1,2020-02,12.5¶2,2020-03,13",
		"Unnamed: 0,date,v¶0,2020-01,11¶1,2020-02,12.5¶2,2020-03,13",
		",v¶" + rows,
		"stamp,v¶43831,11¶43862,12.5¶43891,13",
		"v,date,¶11,2020-01,0¶12.5,2020-02,1¶13,2020-03,2",
		",when,v¶,-,-¶0,2020-01,11¶1,2020-02,12.5¶2,2020-03,13",
		"v,date¶11,2020-01¶12.5,2020-02¶13,2020-03",
		"country,date,v,unit¶Japan,2020-01,11,t¶Japan,2020-02,12.5,t¶Japan,2020-03,13,t",
	} {
		reads(t, content, three)
		reads(t, content, three, Column(" V "))
		if s, _ := Read(file(t, lines(content))); s.Name() != "v" {
			t.Errorf("%q: the name is %q", content, s.Name())
		}
	}
	reads(t, rows, three)
	reads(t, "Range: 1948-01-01 to 2020-01-01¶Notes: those of 16 years and over, in 1 of 50 states¶¶DATE VALUE¶2020-01 11¶2020-02 12.5¶2020-03 13", three)
	reads(t, "Sales in 2020¶"+rows, three)
	reads(t, ",0¶"+rows, three)
	reads(t, "date,2020¶"+rows, three, Column("2020"))

	second := "date,v¶" + rows + "¶¶Prices¶date,p¶2020-01,7¶2020-02,8"
	refuses(t, second, "line 6…Lines")
	reads(t, second, three, Lines(1, 4))
	reads(t, second, "monthly 2020-01 [7 8]", Lines(8, 0), Column("p"))
	refuses(t, "2020-0l,10¶2020-02,12.5¶2020-03,13", "line 1")
	refuses(t, "date,v¶"+rows+"¶2020-0", "line 5")
}

func TestChoosingAColumn(t *testing.T) {
	const two = "date,Total Sales,price¶2020-01,11,1¶2020-02,12.5,2¶2020-03,13,3"
	refuses(t, two, `line 1…"Total Sales" and "price"…series.Column("Total Sales")`)
	reads(t, two, three, Column("total_sales"))
	reads(t, two, three, Column("2"))
	refuses(t, two, `line 1…"sale"…"price"`, Column("sale"))
	refuses(t, two, "dates", Column("date"))
	refuses(t, "a,b¶1,4¶2,5¶3,6", "Column")
	reads(t, "a,b¶1,4¶2,5¶3,6", "[1 2 3]", Column("a"))
	refuses(t, "date,v,v¶2020,1,2", `columns 2 and 3…Column("2")`, Column("v"))
	reads(t, "date,v,V¶2020,1,2", "yearly 2020 [2]", Column("V"))
	refuses(t, "2020-01,1,5¶2020-02,7,6", `Column("2")`)
	refuses(t, "2020-01,1¶2020-02,7", "no header", Column("v"))
	refuses(t, "date,a,b¶2020-01,1,¶2020-02,2,", "no values", Column("b"))
	reads(t, "date,a,b¶2020-01,1,x¶2020-02,2,1l", "monthly 2020-01 [1 2]", Column("a"))

	reads(t, "year,n¶2001,5¶2002,6¶2003,7", "yearly 2001 [5 6 7]")
	reads(t, ",date,index¶0,2020-01,100¶1,2020-02,101", "monthly 2020-01 [100 101]")
	refuses(t, "date,index,price¶2020-01,100,5¶2020-02,104,6¶2020-03,103,7", `"index" and "price"`)
	refuses(t, "date,time,price¶2020-01,100,5¶2020-02,104,6¶2020-03,103,7", `"time" and "price"`)
	refuses(t, "a,b¶1120,5¶1121,7¶1122,9", `"a" and "b"`)
	refuses(t, "Sales¶626 614 689¶700 720", "line 2…one number or several")

	const stacked = "country,year,v¶Japan,2001,1¶Peru,2001,5¶Japan,2002,2¶Peru,2002,6"
	refuses(t, stacked, "line 3…twice…Where")
	reads(t, stacked, "yearly 2001 [5 6]", Where("Country", "peru"))
	refuses(t, stacked, `"Chile"…"Peru"`, Where("country", "Chile"))
}

func TestWithoutDates(t *testing.T) {
	for _, content := range []string{
		"11¶12.5¶13", "v¶11¶12.5¶13¶¶¶", "11¶12,5¶13", "v¶11,0¶12,5¶13,0", "  11¶  12.5¶  13", "11 12.5 13", "11,12.5,13",
		"Sales of 2020, in tonnes¶¶v¶11¶12.5¶13¶¶Source: ONS 2021", "v¶11¶12.5¶13¶Source: ONS", "Total sales¶11¶12.5¶13",
		`"","x"¶"1",11¶"2",12.5¶"3",13`, `"x"¶"1" 11¶"2" 12.5¶"3" 13`, ",0¶0,11¶1,12.5¶2,13", "1 11¶2 12.5¶3 13",
		"t,y¶1,11¶2,12.5¶3,13", "time,y¶0.1,11¶0.2,12.5¶0.3,13", "t,y¶3,13¶2,12.5¶1,11", "name,y¶a,11¶b,12.5¶c,13¶Total,36.5",
	} {
		reads(t, content, "[11 12.5 13]")
	}
	reads(t, "1120¶1160¶1963", "[1120 1160 1963]")
	reads(t, "2001¶2002¶2003", "[2001 2002 2003]")
	reads(t, "1871,1120¶1872,1160¶1873,963", "yearly 1871 [1120 1160 963]")
	reads(t, "Nile¶1871 112¶1872 116¶1873 963", "yearly 1871 [112 116 963]")
	reads(t, "0¶11.0¶12.5¶13.0", "[11 12.5 13]")
	reads(t, "0¶0.5¶1¶1.5", "[0 0.5 1 1.5]")
	reads(t, "3,05¶7,25¶1,50", "[3.05 7.25 1.5]")
	reads(t, "19841217,3¶19841224,2¶19841231,5", "weekly 1984-12-17 [3 2 5]")
	reads(t, "1950,November,1¶1950,October,3", "monthly 1950-10 [3 1]")
	reads(t, "a,b¶1,5¶7,3¶Source: ONS, 2021", "[5 3]", Column("b"))
	reads(t, "1 120¶963¶1 210", "[1120 963 1210]")
	reads(t, "v¶NA¶1¶\"\"¶.¶2¶NA", "[NaN 1 NaN NaN 2 NaN]")
	reads(t, "NA¶1¶2", "[NaN 1 2]")
	reads(t, "#N/A¶1¶#N/A¶2", "[NaN 1 NaN 2]")
	reads(t, "t,y¶1,5¶2,6¶4,7¶5,8", "[5 6 NaN 7 8]")
	reads(t, "a,b¶1,5¶¶7,¶2,6", "[5 NaN 6]", Column("b"))
	reads(t, "1¶¶2¶¶3¶¶4¶", "[1 2 3 4]")

	refuses(t, "v¶1¶¶2¶3", `line 3…Missing("")…SkipEmptyRows()`)
	reads(t, "v¶1¶¶2¶3", "[1 NaN 2 3]", Missing(""))
	reads(t, "v¶1¶¶2¶3", "[1 2 3]", SkipEmptyRows())
	refuses(t, "11,5¶17,25¶13,1", "line 1…DecimalComma")
	reads(t, "11,5¶17,25¶13,1", "[11.5 17.25 13.1]", DecimalComma())
	reads(t, "11,5¶17,25¶13,1", "[5 25 1]", Column("2"))
	refuses(t, "v¶1,234¶1,301", "line 2…DecimalComma")
	refuses(t, `"","x"¶"1",11¶"2",12¶"4",13`, "line 4…NoDates")
	reads(t, `"","x"¶"1",11¶"2",12¶"4",13`, "[11 12 13]", NoDates())
	for _, typo := range []string{"1l2", "12..5", "O.5", "12a", "Inf", "12 5"} {
		refuses(t, typo+"¶12¶13¶14", "line 1")
		refuses(t, "v¶"+typo+"¶12¶13¶14", "line 2")
		refuses(t, "v¶11¶"+typo+"¶13¶14", "line 3")
		refuses(t, "v¶11¶12¶13¶"+typo, "line 5")
	}
	for _, typo := range []string{"about 112", "112 kg", "#DIV/0!", "#VALUE!"} {
		refuses(t, "v¶"+typo+"¶12¶13¶14", "line 2")
		refuses(t, "v¶"+typo+"¶12¶13¶14", "line 2", Column("v"))
		refuses(t, "v¶12¶13¶14¶"+typo, "line 5")
	}
	refuses(t, "date¶1871¶1872¶1873", "no column of values")
	refuses(t, "v¶11¶abc¶13¶14", "line 3")
	refuses(t, "v¶11¶12¶abc", "line 4")
	refuses(t, "a,b¶1,5¶7,3¶abc,6", "line 4", Column("b"))
}

func TestYearbooks(t *testing.T) {
	const (
		names = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
		late  = "2019,,,,,,,,,,,1,2"
		early = "2020,3,,5,,,,,,,,,"
		want  = "monthly 2019-11 [1 2 3 NaN 5]"
	)
	for _, content := range []string{
		"Year," + names + "¶" + late + "¶" + early,
		"Passengers¶¶," + names + "¶" + early + "¶" + late + "¶Source: us",
		"Year," + names + ",Total¶" + late + ",3¶" + early + ",8",
		"Year,1,2,3,4,5,6,7,8,9,10,11,12¶" + late + "¶2020,3,NA,5",
		",Year,1,2,3,4,5,6,7,8,9,10,11,12¶," + late + "¶," + early,
		",1,2,3,4,5,6,7,8,9,10,11,12¶" + late + "¶" + early,
		"年,1月,2月,3月,4月,5月,6月,7月,8月,9月,10月,11月,12月¶" + late + "¶" + early,
		",2019,2020,2021¶Jan,,3,¶Feb,,,¶Mar,,5,¶Apr,,,¶May,,,¶Jun,,,¶Jul,,,¶Aug,,,¶Sep,,,¶Oct,,,¶Nov,1,,¶Dec,2,,",
	} {
		reads(t, content, want)
	}
	reads(t, "     Qtr1 Qtr2 Qtr3 Qtr4¶1960 1 2 3 4¶1961 5 6", "quarterly 1960Q1 [1 2 3 4 5 6]")
	reads(t, "Year;Q1;Q2;Q3;Q4¶1960;1;2;3;4¶1962;5;6;7;8", "quarterly 1960Q1 [1 2 3 4 NaN NaN NaN NaN 5 6 7 8]")
	reads(t, "Year;Q1;Q2;Q3;Q4¶1960;1;2;3;4¶1961;5;6;7;8", "yearly 1960 [2 6]", Column("Q2"))
	refuses(t, "Year Q1 Q2 Q3 Q4¶1960      3 4¶1961 5 6 7 8¶1962 5 6 7 8", "line 2")
	refuses(t, "Year;Q2;Q3;Q4;Q1¶1960;1;2;3;4¶1961;5;6;7;8", "line 1…not clear")
	refuses(t, "Year;Q1;Q2;Q3;Q4¶1960;1;2;3;4¶1961;5;6x;7;8", `line 3…"6x"…"Q2"`)
	refuses(t, "Year;Q1;Q2;Q3;Q4¶1960;1;2;3;4¶1960;5;6;7;8", "line 3…twice")
}

func TestDatesAcross(t *testing.T) {
	reads(t, "series,2020-01,2020-02,2020-03¶sales,11,12.5,13", three)
	const bank = "Source,WDI¶¶Country,Code,1960,1961,1962,¶Japan,JPN,1,,3,¶Peru,PER,4,5,6,"
	reads(t, bank, "yearly 1960 [1 NaN 3]", Column("Japan"))
	refuses(t, bank, "Column")
}
