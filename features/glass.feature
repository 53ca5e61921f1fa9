@glass @incoming
Feature: Incoming inspection of the glass
  As few questions for an operator as will show every fault that the pins cannot.
  The frames of a slide show are shown in turn, and share one question.

  @id:glass.every-dot-lit @covers:glass.cells
  Scenario: Every dot lights
    Given an initialised module
    When I fill CGRAM upwards with 0x00
    And I fill CGRAM upwards with 0x1F
    Then the glass, filled with the codes 0x00 to 0x0F, shows their glyphs

  @id:glass.every-dot-clear @covers:glass.cells
  Scenario: Every dot clears
    Given an initialised module
    When I fill CGRAM upwards with 0x1F
    And I fill CGRAM downwards with 0x00
    Then the glass, filled with the codes 0x00 to 0x07, shows their glyphs

  @slide-show @id:glass.patterns @covers:glass.cells @covers:cgram.5x8 @covers:cgrom
  Scenario: Neighbouring dots, the eight glyphs and the font are all distinct
    Likely cause: segment lines are bridged, CGRAM cells are aliased, or the font is wrong.
    Given an initialised module
    When I fill CGRAM upwards with 0x15 0x0A 0x10 0x01 0x1B 0x04 0x1C 0x07
    Then the glass, filled with the codes 0x00 to 0x07, shows their glyphs
    When I fill CGRAM glyph by glyph with 0x10 0x08 0x04 0x02 0x01 0x11 0x0A 0x15
    Then the glass, filled with the codes 0x00 to 0x07, shows their glyphs
    When I clear the display
    And I write 0x41 0x5C 0x7E 0xB1 0xF4
    Then the display shows 0x41 0x5C 0x7E 0xB1 0xF4

  @slide-show @id:glass.instructions @covers:instruction.display-control @covers:instruction.entry-mode
  Scenario: Each instruction and each of its bits has its effect on the glass
    Likely cause: an instruction, or one of its bits, is ignored or inverted.
    Given an initialised module
    When I define glyph 0 as 0x1F 0x1F 0x1F 0x1F 0x1F 0x1F 0x1F 0x1F
    # Clear must undo all of this.
    And I write "XXXXXXXX"
    And I send the instructions 0x04 0x1C
    And I clear the display
    And I write "AB"
    Then the display shows "AB"
    When I shift the display right
    And I return home
    And I move the cursor right 3 times
    And I move the cursor left
    And I write "C"
    # Backwards from address 5, then forwards with a shift.
    And I send the instructions 0x04 0x85
    And I write "ED"
    And I send the instructions 0x1C 0x1C 0x18 0x07 0x86
    And I write "F"
    And I send the instructions 0x06 0x0E
    Then the display shows "ABC DEF" with the cursor in column 8
    When I send the instruction 0x0D
    Then the display shows "ABC DEF" with a blinking block in column 8
    When I send the instruction 0x08
    Then the display is blank
    When I initialise the module for 5x10
    And I define glyph 0 as 0x04 0x0E 0x1F 0x04 0x04 0x04 0x04 0x04 0x1F 0x0E 0x04
    And I write "5x10 \x00"
    Then the display shows "5x10 \x00"

  @i2c @slide-show @id:glass.i2c @covers:init.reset @covers:i2c.control @covers:time.write
  Scenario: Reset, control bytes and execution times, as the glass shows them
    Likely cause: the reset failed, a control byte is misread, or an operation is slow.
    Given the module has just been switched on
    When I send the I2C bytes 0x80 0x38 0x80 0x0C 0xC0 0x43 0x40 0x6F 0x41 0x30
    Then the display shows "CoA0"
    # Each letter is in its place only if the instruction before its address had finished.
    When I pace writes at the sheet's limits
    And I send the instructions 0x01 0x86
    And I write "GH"
    And I send the instructions 0x02 0x85
    And I write "F"
    And I send the instructions 0x06 0x84
    And I write "E"
    And I send the instructions 0x0C 0x83
    And I write "D"
    And I send the instructions 0x14 0x82
    And I write "C"
    And I send the instructions 0x38 0x81
    And I write "B"
    And I send the instructions 0x40 0x80
    And I write "A"
    And I send the instructions 0x80 0x86
    And I write "-"
    Then the display shows "ABCDEF-H"

  @spi @slide-show @id:glass.spi @covers:init.reset @covers:spi.edge @covers:spi.rs @covers:spi.select @covers:time.write
  Scenario: Reset, sampling, chip select and execution times, as the glass shows them
    Likely cause: the reset failed, SID or RS is sampled at the wrong edge, CSB is ignored, or an operation is slow.
    Given the module has just been switched on
    When SID and RS are valid only around the sampling edge
    And I send the instructions 0x38 0x0C
    And I write "Mode"
    And I clock out "other" with CSB high
    And I write " 3"
    Then the display shows "Mode 3"
    # Each letter is in its place only if the instruction before its address had finished.
    When I pace writes at the sheet's limits
    And I send the instructions 0x01 0x86
    And I write "GH"
    And I send the instructions 0x02 0x85
    And I write "F"
    And I send the instructions 0x06 0x84
    And I write "E"
    And I send the instructions 0x0C 0x83
    And I write "D"
    And I send the instructions 0x14 0x82
    And I write "C"
    And I send the instructions 0x38 0x81
    And I write "B"
    And I send the instructions 0x40 0x80
    And I write "A"
    And I send the instructions 0x80 0x86
    And I write "-"
    Then the display shows "ABCDEF-H"
