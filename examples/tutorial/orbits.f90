! Writes a few steps of bodies on circular orbits. Usage: orbits FILE BODIES STEPS
program orbits
  implicit none
  character(len=256) :: file, argument
  character(len=16) :: title = 'circular orbits'
  integer :: n, steps, step, i
  real(8) :: time
  real, allocatable :: mass(:), pos(:, :)

  call get_command_argument(1, file)
  call get_command_argument(2, argument); read (argument, *) n
  call get_command_argument(3, argument); read (argument, *) steps
  allocate (mass(n), pos(3, n))
  mass = [(1.0 / i, i = 1, n)]

  open (10, file=file, form='unformatted', status='replace')
  write (10) title, n, steps
  write (10) mass
  do step = 1, steps
    time = 0.1d0 * step
    do i = 1, n
      pos(:, i) = real([i * cos(time / i), i * sin(time / i), 0.01d0 * i])
    end do
    write (10) time
    write (10) pos
  end do
  close (10)
end program orbits
