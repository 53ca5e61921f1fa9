@init
Feature: Power-on and initialisation

  @parallel @incoming @id:init.reset-state @covers:init.power-on @covers:init.reset @covers:instruction.function-set
  Scenario: The internal reset clears DDRAM within the power-on wait
    Likely cause: the internal reset is slow or does not run, or N is ignored.
    Given the module has just been switched on
    Then the address counter is 0x00
    When I send the instruction 0x30
    Then every DDRAM cell holds 0x20
    # With N = 0 there is one line of 80 cells.
    When I set the DDRAM address to 0x27
    And I write "A"
    Then the address counter is 0x28

  @id:init.reset-display-off @covers:init.reset
  Scenario: After the reset the display is off, and entry moves right without shifting
    Likely cause: the internal reset is slow or does not run.
    Given the module has just been switched on
    When I send the instruction 0x38
    And I write "RESET"
    Then the display is blank
    When I send the instruction 0x0C
    Then the display shows "RESET"

  @id:init.flow @covers:init.flow @covers:init.power-on
  Scenario: The sheet's init flow leaves a clear display that takes text
    Given the module has just been switched on
    When I follow the sheet's init flow
    And I send the instruction 0x0C
    And I write "READY"
    Then the display shows "READY"

  @parallel @id:init.flow-read-back @covers:init.flow
  Scenario: The sheet's init flow leaves DDRAM clear and the counter at 0
    Given the module has just been switched on
    When I follow the sheet's init flow
    Then the address counter is 0x00
    And every DDRAM cell holds 0x20

  @i2c @id:init.flow-acknowledged @covers:init.flow @covers:i2c.acknowledge
  Scenario: Every byte of the sheet's init flow is acknowledged
    Given the module has just been switched on
    When I follow the sheet's init flow
    Then every byte is acknowledged

  # The sheets lost these flows. The ST7066U's is second-hand, and needs a nibble in the busy time to be ignored.
  @parallel @advisory @id:init.four-bit-flow @covers:init.four-bit
  Scenario: The sheet's 4-bit init flow leaves the nibbles in step
    Given the module has just been switched on
    When I follow the sheet's 4-bit init flow
    And I write "4-bit"
    Then the address counter is 0x05
    And DDRAM from 0x00 holds "4-bit "

  @id:init.sample-code @covers:init.sample-code
  Scenario: The sheet's sample code shows its text
    Given the module has just been switched on
    When I follow the sheet's sample code
    And I write "SAMPLE"
    Then the display shows "SAMPLE"

  @id:init.flow-traffic @covers:init.flow @covers:init.power-on
  Scenario: The fixture keeps the init flow's waits
    Given the module has just been switched on
    When I follow the sheet's init flow
    Then the traffic keeps the init-wait rule
    And the traffic keeps the busy rule

  @parallel @id:init.recovery-<width> @covers:init.flow
  Scenario Outline: Initialising for <width> works from 4-bit mode
    Given a module initialised for 4-bit
    When I write "old"
    And I initialise the module for <width>
    And I write "A"
    Then DDRAM from 0x00 holds "A  "

    Examples:
      | width |
      | 4-bit |
      | 8-bit |

  @parallel @id:init.recovery-<width>-<register>-<nibble> @covers:init.flow
  Scenario Outline: Initialising for <width> works half way through a byte, after the <register> nibble <nibble>
    Given a module initialised for 4-bit
    When I send the lone <register> nibble <nibble>
    And I initialise the module for <width>
    And I write "A"
    Then DDRAM from 0x00 holds "A  "

    # The first reset nibble completes Return Home, a shift, a set address, or a character.
    Examples:
      | width | register    | nibble |
      | 4-bit | instruction | 0x0    |
      | 4-bit | instruction | 0x1    |
      | 4-bit | instruction | 0x4    |
      | 4-bit | instruction | 0x8    |
      | 4-bit | data        | 0x4    |
      | 8-bit | instruction | 0x0    |
      | 8-bit | data        | 0x4    |

  @id:init.warm-restart @covers:init.flow
  Scenario: Initialising again undoes every setting
    Given an initialised module
    When I write "old"
    And I send the instructions 0x05 0x0F 0x1C 0x48
    And I initialise the module for 8-bit
    And I write "new"
    Then the display shows "new"
